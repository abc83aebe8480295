/** Area-by-category tables from a proxy table, current margins and a survey. */
@NullMarked
package org.linksae.register.composition;

import org.jspecify.annotations.NullMarked;
