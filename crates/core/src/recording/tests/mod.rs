mod joints;
mod timeline;
