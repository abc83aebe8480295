/** The M-quantile predictor of Chambers and Tzavidis (2006), allowing for wrong links. */
@NullMarked
package org.linksae.unit.mquantile;

import org.jspecify.annotations.NullMarked;
