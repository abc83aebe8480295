package org.linksae.study;

import org.linksae.data.Settings;

/**
 * An estimator in a study.
 *
 * @param correctLinks whether it is spared the linkage errors, to show the best that can be had
 */
public record Entrant(
    UnitEstimator<?> estimator, LinkageRecipe linkage, Settings settings, boolean correctLinks) {}
