/** The robust EBLUP of Sinha and Rao (2009), with its bias corrections. */
@NullMarked
package org.linksae.unit.reblup;

import org.jspecify.annotations.NullMarked;
