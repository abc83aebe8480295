/** How the error of a prediction is measured: the bootstrap, the delta method and intervals. */
@NullMarked
@Internal
package org.linksae.unit.error;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
