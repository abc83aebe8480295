/** What the outlier-robust estimators share: options, corrections, distributions and MSEs. */
@NullMarked
package org.linksae.unit.robust;

import org.jspecify.annotations.NullMarked;
