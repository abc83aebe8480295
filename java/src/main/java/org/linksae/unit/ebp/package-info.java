/** The empirical best predictor of poverty and inequality indicators over a census. */
@NullMarked
package org.linksae.unit.ebp;

import org.jspecify.annotations.NullMarked;
