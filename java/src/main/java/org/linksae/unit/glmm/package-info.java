/** Area shares, means and totals of yes-or-no and count responses. */
@NullMarked
package org.linksae.unit.glmm;

import org.jspecify.annotations.NullMarked;
