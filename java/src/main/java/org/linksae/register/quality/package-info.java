/** Whether the quality of a linkage differs between areas. */
@NullMarked
package org.linksae.register.quality;

import org.jspecify.annotations.NullMarked;
