/** Adjusting area estimates to agree with known means. */
@NullMarked
package org.linksae.area.benchmark;

import org.jspecify.annotations.NullMarked;
