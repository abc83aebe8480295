package org.linksae.unit.eblup;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.linksae.data.AreaEstimates;
import org.linksae.data.FitStatus;
import org.linksae.data.MseMethod;
import org.linksae.data.Sample;
import org.linksae.data.Settings;
import org.linksae.data.UnitData;
import org.linksae.data.UnitTerms;
import org.linksae.linkage.AutoLinkage;
import org.linksae.linkage.InAreaDesign;
import org.linksae.resampling.Execution;
import org.linksae.unit.error.BlendedEstimates;
import org.linksae.unit.error.MeanEstimates;
import org.linksae.unit.model.LikelihoodFit;
import org.linksae.unit.model.PopulationMeans;
import org.linksae.unit.model.UnitDesign;
import org.linksae.unit.model.UnitModel;
import org.linksae.unit.model.blend.Blend;
import org.linksae.unit.model.blend.Candidates;
import org.linksae.unit.model.blend.LeftOut;
import org.linksae.unit.model.quadrature.QuadratureFit;

/** Area means under an {@link AutoLinkage}: each candidate's, and then their blend. */
final class BlendedEblup {
  private BlendedEblup() {}

  /** Takes the uncorrected model, with the design and terms of the linked records. */
  static EblupFit fit(
      UnitModel<LikelihoodFit> plain,
      UnitDesign linked,
      AutoLinkage linkage,
      UnitTerms terms,
      UnitData data,
      Settings settings,
      Execution execution) {
    InAreaDesign links = new InAreaDesign(data.sample(), linkage);
    Sample records = links.sample();
    UnitData allData = data.withSample(records);
    UnitDesign all = UnitDesign.of(records, linkage, links.terms(terms));
    Candidates candidates = Candidates.fit(plain, linked, links, all, settings, execution);
    List<MeanEstimates> means = new ArrayList<>();
    means.add(
        MeanEstimates.of(
            plain,
            candidates.uncorrected(),
            new PopulationMeans(data, linked),
            settings,
            execution));
    for (QuadratureFit fit : candidates.corrected()) {
      // New samples are drawn with an even scale, so the tilted candidate keeps its analytic MSE.
      boolean tilted = means.size() > 1;
      Settings own =
          tilted && settings.mse() == MseMethod.BOOTSTRAP
              ? settings.withMse(MseMethod.ANALYTIC)
              : settings;
      means.add(
          MeanEstimates.of(
              Candidates.mixture(links, tilted),
              fit,
              new PopulationMeans(allData, all),
              own,
              execution));
    }
    Blend blend =
        new LeftOut(candidates, links, records.response(), all.weightsOrOnes(), execution)
            .ofMeans();
    double[] observed = new double[data.areaCount()];
    Arrays.setAll(observed, area -> records.sum(area, records.response()) / records.count(area));
    AreaEstimates estimates =
        BlendedEstimates.of(
            blend,
            means.stream().map(MeanEstimates::estimates).toList(),
            allData,
            data.domains(),
            observed,
            Double.NEGATIVE_INFINITY,
            Double.POSITIVE_INFINITY,
            settings.level());
    int failures = means.stream().mapToInt(MeanEstimates::failures).max().orElseThrow();
    return EblupFit.of(
        candidates,
        blend,
        records,
        data.areaCount(),
        estimates,
        FitStatus.of(candidates.outcome(), settings, failures, candidates.notices()));
  }
}
