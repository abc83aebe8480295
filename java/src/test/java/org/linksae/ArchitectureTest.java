package org.linksae;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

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
          "linkage",
          "unit",
          "area",
          "register",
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
    slices().matching("org.linksae.(**)").should().beFreeOfCycles().check(ENGINE);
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
