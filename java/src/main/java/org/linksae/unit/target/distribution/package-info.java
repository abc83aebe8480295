/** Quantiles and distribution functions from a robust fit. */
@NullMarked
@Internal
package org.linksae.unit.target.distribution;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
