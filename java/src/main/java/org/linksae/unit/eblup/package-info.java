/** Empirical best linear unbiased prediction of area means. */
@NullMarked
package org.linksae.unit.eblup;

import org.jspecify.annotations.NullMarked;
