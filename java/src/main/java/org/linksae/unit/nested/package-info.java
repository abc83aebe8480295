/** The nested error model, with correct links or exchangeable linkage errors. */
@NullMarked
@Internal
package org.linksae.unit.nested;

import org.jspecify.annotations.NullMarked;
import org.linksae.Internal;
