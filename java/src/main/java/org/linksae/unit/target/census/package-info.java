/** Poverty and inequality indicators over a census. */
@NullMarked
@Internal
package org.linksae.unit.target.census;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
