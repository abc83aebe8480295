package org.linksae.study;

import org.linksae.data.Settings;

/**
 * An estimator in a study.
 *
 * @param correctLinks whether it is spared the linkage errors, to show the best that can be had
 * @param weighted whether it is given the inverse of each unit's chance of being sampled
 */
public record Entrant(
    UnitEstimator<?> estimator,
    LinkageRecipe linkage,
    Settings settings,
    boolean correctLinks,
    boolean weighted) {}
