package org.linksae.bridge;

/**
 * One entry in the bridge: it unpacks a request, calls the engine and packs the reply. R names the
 * class {@code EblupTask} of this package as "Eblup".
 */
interface Task {
  void run(Request request, Reply reply);
}
