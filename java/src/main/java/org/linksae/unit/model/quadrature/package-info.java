/** The model whose area effects are integrated out numerically, over any unit likelihood. */
@NullMarked
@Internal
package org.linksae.unit.model.quadrature;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
