/* Runs jest on every target. It is a script because shells differ in how they set a variable. */
process.env.FLOWCHART_TARGETS = 'all';
require('jest').run(process.argv.slice(2));
