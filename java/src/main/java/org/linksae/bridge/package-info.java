/** The only code that knows R, JSON or JRI. */
@NullMarked
@Internal
package org.linksae.bridge;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
