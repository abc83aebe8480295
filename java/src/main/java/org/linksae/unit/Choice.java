package org.linksae.unit;

import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.linksae.Internal;
import org.linksae.LinksaeException;
import org.linksae.data.MseMethod;
import org.linksae.data.Settings;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.ExchangeableLinkage;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;

/** The estimators and options of the unit level, and the one table of which go together. */
@Internal
public enum Choice {
  EBLUP("`sae_eblup()`"),
  EBP("`sae_ebp()`"),
  REBLUP("`sae_reblup()`"),
  MQ("`sae_mq()`"),
  OUTLIER("`sae_outlier()`"),
  GLMM("`sae_glmm()`"),
  EXCHANGEABLE("`link_exchangeable()`"),
  DAMPED("`area_effect = \"damped\"`"),
  MIXTURE("`link_mixture()`"),
  AUTO("`link_auto()`"),
  WEIGHTS("survey weights"),
  TRIALS("a `cbind()` response"),
  UNIT_VARIANCE("`unit_variance`"),
  POWER("an estimated `variance_power`"),
  SLOPES("`slopes`"),
  CLUSTER("`cluster`"),
  AUDITED_TERMS("an `audit_size` beside weights, `unit_variance`, `slopes` or `cluster`"),
  TWO_GROUP("`missing_covariates = \"two_group\"`"),
  SYNTHETIC("`missing_covariates = \"synthetic\"`"),
  HB("`method = \"HB\"`"),
  FULL("`correction = \"full\"`"),
  DISTRIBUTION("`quantiles` or `thresholds`"),
  WEIGHTED_SCALE("`residual_scale = \"weighted\"`"),
  ANALYTIC("`mse = \"analytic\"`"),
  CONDITIONAL("`mse = \"conditional\"`"),
  BOOTSTRAP("`mse = \"bootstrap\"`"),
  WILD("`mse = \"wild\"`");

  private final String label;

  Choice(String label) {
    this.label = label;
  }

  /** Returns the name by which R's users know it. */
  public String label() {
    return label;
  }

  /** Returns the choices that this one has no method for. A pair is listed once. */
  public List<Choice> lacks() {
    return switch (this) {
      case EBP -> List.of(SLOPES);
      case REBLUP -> List.of(MIXTURE, AUTO);
      case MQ -> List.of(DAMPED, AUTO);
      case OUTLIER -> List.of(EXCHANGEABLE, MIXTURE, AUTO);
      case GLMM -> List.of(MIXTURE, DAMPED);
      case TRIALS -> List.of(WEIGHTS);
      case WEIGHTS -> List.of(DAMPED, HB, SLOPES, TWO_GROUP);
      case UNIT_VARIANCE -> List.of(MIXTURE, AUTO, DAMPED, HB, TWO_GROUP);
      case POWER -> List.of(EXCHANGEABLE);
      case SYNTHETIC -> List.of(EXCHANGEABLE, AUTO);
      case SLOPES -> List.of(AUTO, DAMPED, HB, TWO_GROUP);
      case CLUSTER -> List.of(SLOPES, DAMPED, HB, TWO_GROUP, SYNTHETIC);
      case AUDITED_TERMS -> List.of(ANALYTIC);
      case TWO_GROUP -> List.of(EXCHANGEABLE, MIXTURE, AUTO, HB);
      case HB -> List.of(EXCHANGEABLE, MIXTURE, AUTO, BOOTSTRAP);
      case FULL -> List.of(EXCHANGEABLE, DISTRIBUTION, ANALYTIC, CONDITIONAL);
      case WEIGHTED_SCALE -> List.of(MIXTURE);
      case WILD -> List.of(EXCHANGEABLE);
      default -> List.of();
    };
  }

  /** Returns this estimator with the choices that a call's linkage, terms and settings make. */
  public Set<Choice> with(Linkage linkage, UnitTerms terms, Settings settings) {
    Set<Choice> used = EnumSet.of(this);
    if (linkage instanceof ExchangeableLinkage errors) {
      used.add(EXCHANGEABLE);
      DAMPED.addTo(used, errors.damped());
      AUDITED_TERMS.addTo(used, errors.auditSizes().length > 0 && !terms.isEmpty());
    }
    MIXTURE.addTo(used, linkage instanceof MixtureLinkage);
    AUTO.addTo(used, linkage instanceof AutoLinkage);
    WEIGHTS.addTo(used, terms.weights().length > 0);
    UNIT_VARIANCE.addTo(used, terms.multipliers().length > 0);
    POWER.addTo(used, terms.estimatesPower());
    SLOPES.addTo(used, terms.slopes().length > 0);
    CLUSTER.addTo(used, terms.clustering().ofRow().length > 0);
    ANALYTIC.addTo(used, settings.mse() == MseMethod.ANALYTIC);
    CONDITIONAL.addTo(used, settings.mse() == MseMethod.CONDITIONAL);
    BOOTSTRAP.addTo(used, settings.mse() == MseMethod.BOOTSTRAP);
    WILD.addTo(used, settings.mse() == MseMethod.WILD);
    return used;
  }

  public void addTo(Set<Choice> used, boolean isMade) {
    if (isMade) {
      used.add(this);
    }
  }

  /** Throws if there is no method for some pair of the choices. */
  public static void requireCompatible(Set<Choice> used) {
    for (Choice choice : used) {
      for (Choice other : choice.lacks()) {
        if (used.contains(other)) {
          throw new LinksaeException(
              "There is no method for "
                  + choice.label
                  + " together with "
                  + other.label
                  + ". "
                  + remedy(choice, other)
                  + "; help(\"linksae-options\") shows what exists.");
        }
      }
    }
  }

  private static String remedy(Choice choice, Choice other) {
    if (choice == GLMM) {
      return "Use `link_auto()`, or `link_exchangeable()` with its standard area effect";
    }
    if (choice == TRIALS) {
      return "Give a row for each unit";
    }
    if (choice == FULL) {
      return "Use the correction \"local\" or \"none\", or for the MSE \"bootstrap\"";
    }
    List<Choice> estimators = List.of(EBLUP, EBP, REBLUP, MQ, OUTLIER);
    return !estimators.contains(choice) || other == SLOPES
        ? "Leave one out"
        : estimators.stream()
            .filter(estimator -> !estimator.lacks().contains(other))
            .map(Choice::label)
            .collect(Collectors.joining(" or ", "Use ", ""));
  }
}
