/** Small linear algebra, root finding and density estimation. */
@NullMarked
@Internal
package org.linksae.numeric;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
