/** Area means under a mixture of regular units and outliers. */
@NullMarked
package org.linksae.unit.outlier;

import org.jspecify.annotations.NullMarked;
