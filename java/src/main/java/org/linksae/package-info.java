/** Small area estimation for linked survey and register data. */
@NullMarked
package org.linksae;

import org.jspecify.annotations.NullMarked;
