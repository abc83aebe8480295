/** Corrected and uncorrected fits, weighted by how well each predicts the units left out of it. */
@NullMarked
@Internal
package org.linksae.unit.model.blend;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
