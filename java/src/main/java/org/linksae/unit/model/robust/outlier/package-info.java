/** The nested error model whose unit errors are a mixture of two normal distributions. */
@NullMarked
@Internal
package org.linksae.unit.model.robust.outlier;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
