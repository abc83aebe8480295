/** Area means by the robust EBLUP, with its bias corrections. */
@NullMarked
package org.linksae.unit.reblup;

import org.jspecify.annotations.NullMarked;
