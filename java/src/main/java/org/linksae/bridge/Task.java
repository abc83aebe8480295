package org.linksae.bridge;

/**
 * One entry in the bridge: it unpacks a request, calls the engine and packs the reply. R names the
 * class {@code EblupTask} of this package as "Eblup".
 */
interface Task {
  void run(Request request, Reply reply);

  static Task named(String name) {
    try {
      return Class.forName(Task.class.getPackageName() + "." + name + "Task")
          .asSubclass(Task.class)
          .getDeclaredConstructor()
          .newInstance();
    } catch (ReflectiveOperationException unknown) {
      throw new IllegalArgumentException("there is no task " + name, unknown);
    }
  }
}
