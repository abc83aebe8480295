/** The normal model with a random intercept and one unit variance, by its closed forms. */
@NullMarked
@Internal
package org.linksae.unit.model.normal.intercept;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
