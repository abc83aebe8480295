/** The models of linkage error, and drawing such errors. */
@NullMarked
package org.linksae.linkage;

import org.jspecify.annotations.NullMarked;
