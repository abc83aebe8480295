import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.filter.ClassFilter;
import japicmp.model.JApiBehavior;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiConstructor;
import japicmp.model.JApiField;
import japicmp.model.JApiImplementedInterface;
import japicmp.model.JApiMethod;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javassist.CtClass;
import javassist.CtMember;
import javassist.Modifier;
import javassist.NotFoundException;

/**
 * Prints a line for each type of a release's API, with the breaks that japicmp finds in a new jar.
 * Usage: ApiCheck release.jar new.jar
 *
 * <p>The release alone says what is API. japicmp's own annotation filter also heeds the new jar, so
 * marking something as internal would hide its breaks.
 */
public final class ApiCheck {
  private static final String INTERNAL = "org.linksae.Internal";
  private static final String WITHDRAWN = "is no longer API";

  private final List<String> breaks = new ArrayList<>();

  public static void main(String[] jars) throws NotFoundException {
    JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
    // The bridge refers to JRI, which only rJava supplies.
    options.getIgnoreMissingClasses().setIgnoreAllMissingClasses(true);
    options.getFilters().getExcludes().add((ClassFilter) ApiCheck::isShaded);
    List<JApiClass> types =
        new JarArchiveComparator(options)
            .compare(
                new JApiCmpArchive(new File(jars[0]), "release"),
                new JApiCmpArchive(new File(jars[1]), "new"));
    for (JApiClass type : types) {
      if (type.getOldClass().isPresent() && isApi(type.getOldClass().get())) {
        List<String> breaks = new ApiCheck().breaksOf(type);
        String name = type.getFullyQualifiedName();
        System.out.println(
            breaks.isEmpty() ? "ok " + name : "FAILED " + name + ": " + String.join("; ", breaks));
      }
    }
  }

  private static boolean isShaded(CtClass type) {
    return type.getName().startsWith("org.linksae.shaded.");
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  private static boolean isApi(CtClass type) throws NotFoundException {
    CtClass packageInfo = type.getClassPool().getOrNull(type.getPackageName() + ".package-info");
    return isVisible(type.getModifiers())
        && !isShaded(type)
        && !type.hasAnnotation(INTERNAL)
        && (packageInfo == null || !packageInfo.hasAnnotation(INTERNAL))
        && (type.getDeclaringClass() == null || isApi(type.getDeclaringClass()));
  }

  private static boolean isApi(CtMember member) {
    return isVisible(member.getModifiers()) && !member.hasAnnotation(INTERNAL);
  }

  private List<String> breaksOf(JApiClass type) throws NotFoundException {
    CtClass released = type.getOldClass().orElseThrow();
    if (type.getNewClass().isEmpty()) {
      return List.of("is gone");
    }
    if (!isApi(type.getNewClass().get())) {
      return List.of(WITHDRAWN);
    }
    note("the type", type);
    if (isApi(released.getSuperclass())) {
      note("its superclass", type.getSuperclass());
    }
    for (JApiImplementedInterface implemented : type.getInterfaces()) {
      if (isApi(implemented.getCtClass())) {
        note(implemented.getFullyQualifiedName(), implemented);
      }
    }
    for (JApiField field : type.getFields()) {
      noteMember(field, field.getOldFieldOptional(), field.getNewFieldOptional());
    }
    // No program can implement a sealed interface, so it may gain methods.
    boolean sealed = released.getClassFile2().getAttribute("PermittedSubclasses") != null;
    for (JApiMethod method : type.getMethods()) {
      if (method.getOldMethod().isPresent() || !sealed) {
        noteMember(method, method.getOldMethod(), method.getNewMethod());
      }
    }
    // A record may gain components.
    if (!released.getSuperclass().getName().equals("java.lang.Record")) {
      for (JApiConstructor constructor : type.getConstructors()) {
        noteMember(constructor, constructor.getOldConstructor(), constructor.getNewConstructor());
      }
    }
    return breaks;
  }

  private void noteMember(
      JApiCompatibility changes,
      Optional<? extends CtMember> released,
      Optional<? extends CtMember> current) {
    if (released.isPresent() && !isApi(released.get())) {
      return;
    }
    CtMember member = released.isPresent() ? released.get() : current.orElseThrow();
    String name = member.getName() + " " + member.getSignature();
    note(name, changes);
    if (changes instanceof JApiMethod method) {
      note(name, method.getReturnType());
    }
    if (changes instanceof JApiBehavior behavior) {
      behavior.getParameters().forEach(parameter -> note(name, parameter));
    }
    if (released.isPresent() && current.isPresent() && !isApi(current.get())) {
      breaks.add(name + " " + WITHDRAWN);
    }
  }

  private void note(String name, JApiCompatibility changes) {
    changes.getCompatibilityChanges().stream()
        .filter(change -> !change.isBinaryCompatible() || !change.isSourceCompatible())
        .forEach(change -> breaks.add(name + " " + change.getType()));
  }
}
