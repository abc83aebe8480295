/** What the outlier-robust models share: regression, link weights and corrections. */
@NullMarked
@Internal
package org.linksae.unit.model.robust;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
