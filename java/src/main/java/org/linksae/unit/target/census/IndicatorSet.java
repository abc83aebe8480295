package org.linksae.unit.target.census;

import java.util.List;
import org.linksae.unit.ebp.Indicator;

/**
 * The indicators to predict.
 *
 * @param draws the Monte Carlo draws for those without a closed form
 * @param unitWeights each sampled unit's weight in them
 */
public record IndicatorSet(
    List<Indicator> all, double threshold, int draws, double[] unitWeights) {}
