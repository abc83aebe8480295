/** Shrinkage and intervals that the register estimators share. */
@NullMarked
@Internal
package org.linksae.register.support;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
