/** Direct estimates, and smoothing of their sampling variances. */
@NullMarked
package org.linksae.area.direct;

import org.jspecify.annotations.NullMarked;
