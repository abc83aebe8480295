/** Yes-or-no and count responses, as likelihoods for the quadrature model. */
@NullMarked
@Internal
package org.linksae.unit.model.outcome;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
