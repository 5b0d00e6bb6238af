-- Schema 1. One text serves both databases; the words in braces differ by
-- dialect. Times are Unix milliseconds. A released migration is never edited.

-- The only row of this table is locked by every writer until it commits.
CREATE TABLE catalogue (
	id             {text} NOT NULL,
	head           BIGINT NOT NULL, -- the last sequence number given out
	stamp          BIGINT NOT NULL, -- that of head, in history
	last_reference BIGINT NOT NULL, -- so that no id is used again
	model          BIGINT NOT NULL,
	next_model     BIGINT NOT NULL, -- 0 unless a reindex is under way
	tokens_version BIGINT NOT NULL
);

-- A random stamp for each commit that moved head. A copy of the catalogue that
-- is put back and written to reuses sequence numbers, but not their stamps.
CREATE TABLE history (
	seq   {key},
	stamp BIGINT NOT NULL
);

-- The latest change to each landmark (reference 0) and each reference, in each
-- collection that it has been in. A row says only "look again".
CREATE TABLE changes (
	seq        {key},
	collection {text} NOT NULL,
	landmark   {text} NOT NULL,
	reference  BIGINT NOT NULL,
	UNIQUE (landmark, reference, collection)
);

CREATE TABLE models (
	number {key},
	id     {text} NOT NULL UNIQUE,
	name   {text} NOT NULL,
	file   {blob} NOT NULL
);

CREATE TABLE collections (
	name        {text} PRIMARY KEY,
	description {text} NOT NULL
);

CREATE TABLE landmarks (
	id         {text} PRIMARY KEY,
	collection {text} NOT NULL REFERENCES collections (name),
	name       {text} NOT NULL,
	latitude   DOUBLE PRECISION,
	longitude  DOUBLE PRECISION,
	tags       {text} NOT NULL, -- a JSON array
	search     {text} NOT NULL, -- id, name and tags, without case and accents
	created    BIGINT NOT NULL,
	updated    BIGINT NOT NULL,
	metadata   {text} NOT NULL
);
CREATE INDEX landmarks_by_collection ON landmarks (collection, id);

-- "references" is a reserved word.
CREATE TABLE refs (
	id       {key},
	landmark {text} NOT NULL REFERENCES landmarks (id),
	digest   {blob} NOT NULL, -- SHA-256 of the file that was added
	name     {text} NOT NULL,
	width    BIGINT NOT NULL,
	height   BIGINT NOT NULL,
	rating   BIGINT NOT NULL,
	reason   {text} NOT NULL,
	created  BIGINT NOT NULL,
	UNIQUE (landmark, digest)
);

CREATE TABLE photos (
	reference {key},
	checksum  BIGINT NOT NULL,
	photo     {blob} NOT NULL
);

-- A description is split three ways because each part is read at another time:
-- codes at the start, signatures by the hundred, sketches by the handful.
CREATE TABLE codes (
	model     BIGINT NOT NULL,
	reference BIGINT NOT NULL,
	code      {blob} NOT NULL,
	label     {blob} NOT NULL, -- what filters need of the landmark, so that a start joins nothing
	PRIMARY KEY (model, reference)
) {clustered};

CREATE TABLE signatures (
	model     BIGINT NOT NULL,
	reference BIGINT NOT NULL,
	signature {blob},
	PRIMARY KEY (model, reference)
);

CREATE TABLE sketches (
	model     BIGINT NOT NULL,
	reference BIGINT NOT NULL,
	checksum  BIGINT NOT NULL, -- of code, signature and sketch
	sketch    {blob},
	PRIMARY KEY (model, reference)
);

CREATE TABLE submissions (
	id         {key},
	request    {blob} NOT NULL UNIQUE, -- the phone's key, kept for ever
	token      {text} NOT NULL,
	status     {text} NOT NULL,
	collection {text} NOT NULL,
	landmark   {text} NOT NULL, -- JSON
	rating     BIGINT NOT NULL,
	reason     {text} NOT NULL,
	reference  BIGINT NOT NULL,
	created    BIGINT NOT NULL,
	photo      {blob} -- until it is reviewed
);
CREATE INDEX submissions_by_status ON submissions (status, id);
CREATE INDEX submissions_by_token ON submissions (token, status);

CREATE TABLE tokens (
	id          {text} PRIMARY KEY,
	digest      {blob} NOT NULL UNIQUE, -- SHA-256 of the secret
	name        {text} NOT NULL,
	role        {text} NOT NULL,
	collections {text} NOT NULL, -- a JSON array
	created     BIGINT NOT NULL,
	revoked     BIGINT NOT NULL -- 0 while it is good
);
