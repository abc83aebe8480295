/** Sparse symmetric matrices: their order, their factor and part of their inverse. */
@Internal
@NullMarked
package org.linksae.numeric.sparse;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
