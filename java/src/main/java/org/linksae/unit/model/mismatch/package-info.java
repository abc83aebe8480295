/** Unit likelihoods that are mixtures of right and wrong links. */
@NullMarked
@Internal
package org.linksae.unit.model.mismatch;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
