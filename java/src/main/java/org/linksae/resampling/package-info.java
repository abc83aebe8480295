/** Threads, progress, cancelling, random streams and the one replicate loop. */
@NullMarked
package org.linksae.resampling;

import org.jspecify.annotations.NullMarked;
