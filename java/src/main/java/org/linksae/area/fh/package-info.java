/** The Fay-Herriot model and its extensions. */
@NullMarked
package org.linksae.area.fh;

import org.jspecify.annotations.NullMarked;
