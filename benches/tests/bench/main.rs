mod harness;
mod parts;
mod twigstack;
