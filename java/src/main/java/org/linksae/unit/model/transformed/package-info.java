/** Another model, fitted to a transformation of the response. */
@NullMarked
@Internal
package org.linksae.unit.model.transformed;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
