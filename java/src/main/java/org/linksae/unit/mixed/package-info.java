/** The nested error model with survey weights, unequal unit variances or random slopes. */
@NullMarked
@Internal
package org.linksae.unit.mixed;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
