/** The options and results that the outlier-robust entries share. */
@NullMarked
package org.linksae.unit.robust;

import org.jspecify.annotations.NullMarked;
