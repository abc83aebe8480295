/** The M-quantile lines of Chambers and Tzavidis (2006). */
@NullMarked
@Internal
package org.linksae.unit.model.robust.mquantile;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
