/** The normal model with survey weights, unequal unit variances or random slopes. */
@NullMarked
@Internal
package org.linksae.unit.model.normal.general;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
