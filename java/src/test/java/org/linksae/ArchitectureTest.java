package org.linksae;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.linksae.unit.ebp.Census;
import org.linksae.unit.ebp.Indicator;
import org.linksae.unit.ebp.Transformation;

class ArchitectureTest {
  private static final JavaClasses ENGINE =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("org.linksae");

  private static final List<String> LAYERS =
      List.of(
          "numeric",
          "data",
          "resampling",
          "draws",
          "linkage",
          "unit",
          "area",
          "register",
          "diagnostics",
          "study",
          "bridge");

  private static void forbid(String from, String to) {
    noClasses()
        .that()
        .resideInAPackage("org.linksae." + from + "..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.linksae." + to + "..")
        .allowEmptyShould(true)
        .check(ENGINE);
  }

  @Test
  void aLayerDependsOnlyOnThoseBeforeIt() {
    for (int low = 0; low < LAYERS.size(); low++) {
      for (int high = low + 1; high < LAYERS.size(); high++) {
        forbid(LAYERS.get(low), LAYERS.get(high));
      }
    }
  }

  @Test
  void theFamiliesDoNotKnowEachOther() {
    forbid("area", "unit");
    forbid("register", "unit");
    forbid("register", "area");
  }

  @Test
  void packagesFormNoCycle() {
    // These three inputs are released at the address of their entry, above the code that reads
    // them.
    slices()
        .matching("org.linksae.(**)")
        .should()
        .beFreeOfCycles()
        .ignoreDependency(
            DescribedPredicate.alwaysTrue(),
            JavaClass.Predicates.belongToAnyOf(Census.class, Indicator.class, Transformation.class))
        .check(ENGINE);
  }

  @Test
  void modelsKnowNoTargetAndNeitherKnowsTheErrors() {
    forbid("unit.model", "unit.target");
    forbid("unit.model", "unit.error");
    forbid("unit.target", "unit.error");
  }

  @Test
  void targetsAndErrorsKnowNoModelsInsides() {
    for (String part : List.of("unit.target", "unit.error")) {
      for (String model :
          List.of(
              "normal.general",
              "quadrature",
              "mismatch",
              "robust.reblup",
              "robust.mquantile",
              "robust.outlier")) {
        forbid(part, "unit.model." + model);
      }
    }
    forbid("unit.target", "unit.model.normal");
  }

  @Test
  void eachClassHasANameOfItsOwn() {
    List<String> names =
        ENGINE.stream()
            .filter(JavaClass::isTopLevelClass)
            .map(JavaClass::getSimpleName)
            .filter(name -> !name.equals("package-info"))
            .toList();
    assertEquals(
        List.of(), names.stream().filter(name -> Collections.frequency(names, name) > 1).toList());
  }

  @Test
  void nothingDependsOnTheDefaultLocale() {
    noClasses()
        .should()
        .callMethod(String.class, "toLowerCase")
        .orShould()
        .callMethod(String.class, "toUpperCase")
        .orShould()
        .callMethod(String.class, "format", String.class, Object[].class)
        .orShould()
        .callMethod(String.class, "formatted", Object[].class)
        .orShould()
        .dependOnClassesThat()
        .resideInAPackage("java.text")
        .check(ENGINE);
  }

  @Test
  void onlyTheBridgeKnowsJsonOrR() {
    noClasses()
        .that()
        .resideOutsideOfPackage("org.linksae.bridge..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("com.google.gson..", "org.rosuda..")
        .check(ENGINE);
  }
}
