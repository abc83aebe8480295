/** The errors of robust predictors: their linearisation, and resampling their residuals. */
@NullMarked
@Internal
package org.linksae.unit.error.robust;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
