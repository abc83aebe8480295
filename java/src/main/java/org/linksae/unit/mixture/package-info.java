/** The nested error model as a mixture of right and wrong links. */
@NullMarked
@Internal
package org.linksae.unit.mixture;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
