/** Simulation studies over the estimators. */
@NullMarked
@Internal
package org.linksae.study;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
