package org.linksae.unit.model.outcome;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.linksae.data.Covariates;
import org.linksae.data.OutcomeFamily;
import org.linksae.data.PopulationRows;
import org.linksae.data.Sample;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.Cells;
import org.linksae.linkage.InAreaDesign;
import org.linksae.linkage.Linkage;
import org.linksae.linkage.MixtureLinkage;
import org.linksae.linkage.RivalLinks;
import org.linksae.linkage.UnlinkedRecords;
import org.linksae.numeric.NewVectors;
import org.linksae.unit.Survey;
import org.linksae.unit.model.UnitDesign;

/** A {@link Survey} whose response is coarsened to a yes or no, or to a count. */
public record OutcomeSurvey(UnitDesign design, OutcomeModel model) {
  /**
   * With links, it has weights and the penalty, the rate depends on a predictor, three records have
   * rivals, and two found no link and have a tilt.
   */
  public static OutcomeSurvey of(Survey survey, OutcomeFamily family, boolean hasLinks) {
    double[] y =
        IntStream.range(0, survey.y.length)
            .mapToDouble(row -> (survey.y[row] - 10) / 6 + Math.log(survey.multipliers[row]))
            .map(eta -> family.isBinomial() ? (eta > 0 ? 1 : 0) : Math.floor(2 * Math.exp(eta)))
            .toArray();
    double[] ones = NewVectors.filled(y.length, 1);
    Sample sample = Sample.of(y, Covariates.of(ones, survey.x), survey.area);
    UnitTerms terms = UnitTerms.none().withWeights(survey.weights);
    OutcomeModel model = new OutcomeModel(family, new double[0], null, false);
    if (!hasLinks) {
      return new OutcomeSurvey(UnitDesign.of(sample, Linkage.correct(), UnitTerms.none()), model);
    }
    int[] areas = {0, 1};
    AutoLinkage linkage =
        AutoLinkage.of(
                MixtureLinkage.logistic(ones, survey.weights).withSafeRows(new int[] {0, 9}),
                Cells.ofUnits(survey.register, survey.registerArea),
                survey.area)
            .withRivals(
                RivalLinks.of(
                    new int[] {0, 3, 3, 20},
                    Covariates.of(NewVectors.filled(4, 1), new double[] {1, -1, 0.5, 2})))
            .withUnlinked(
                UnlinkedRecords.of(Arrays.stream(areas).asDoubleStream().toArray(), areas, areas)
                    .withWeights(new double[] {2, 3}));
    InAreaDesign inArea = new InAreaDesign(sample, linkage);
    OutcomeLinks links =
        OutcomeLinks.of(inArea, linkage)
            .withDonors(
                inArea.sample(),
                PopulationRows.Run.of(survey.register, survey.registerArea),
                new double[] {0.2, 0.8},
                0.5)
            .withTilt(new UnlinkedTilt(1.5, 0, -0.8, new double[] {0.1, 0.7}));
    return new OutcomeSurvey(
        UnitDesign.of(inArea.sample(), linkage, inArea.terms(terms)),
        model.with(links).penalised());
  }
}
