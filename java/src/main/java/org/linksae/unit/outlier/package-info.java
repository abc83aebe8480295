/** The nested error model whose unit errors are a mixture of two normal distributions. */
@NullMarked
package org.linksae.unit.outlier;

import org.jspecify.annotations.NullMarked;
