// Package tuning holds the numbers that decide what the matcher answers, each with
// its reason. They were chosen on all the evaluation sets together.
//
// Distances are in a sketch's units, of which a frame's long side has 1,024. Zooms
// are in octaves, and angles in radians.
package tuning

// Sketches.
const (
	// ScaleMerit and CentreMerit add to a feature's merit, since large ones survive a
	// change of view better, and central ones stay in the frame.
	ScaleMerit  = 0.5
	CentreMerit = 0.5
	// Where the odds that a feature is found again have been learned, their logarithm gives
	// most of its merit. They come from photos of about one size, and so undervalue large features.
	OddsMerit           = 4
	JudgedStrengthMerit = 0.3
	JudgedScaleMerit    = 0.65
	// FairGrid cells a side divide a photo. In each, the best feature and one more for each
	// FairBytes of the sketch gain FairBonus in merit, which is the log₂ of their strength.
	FairGrid  = 8
	FairBytes = 2300
	FairBonus = 4
	// A reference with ShadeShare of its pixels under ShadeGrey is sketched with its shadows lifted.
	// Others would gain a little too, but it costs a second extraction.
	ShadeGrey  = 64
	ShadeShare = 0.25
	// Its greys become logarithms, so that an edge is as strong in any light. Under ShadeKnee they are mostly noise.
	ShadeKnee = 8
	// SignatureShare is the part of a query's bytes, as one in so many, that may go to its signature.
	SignatureShare = 6
)

// The shortlist.
const (
	// ShortList is the fewest references that signatures pass on, so that ranking has some to reorder.
	ShortList = 72
	// LongList is the fewest references that codes pass on to signatures, whose reading from disk is the cost.
	LongList = 256
	// CodeToSignature is roughly the similarity of two signatures over that of their codes.
	CodeToSignature = 0.3
	// CodeShare of a row's likeness comes from its code, whose errors are independent of the signature's.
	CodeShare = 0.25
	// ExpandingCodes of the nearest codes join a query in code mode. More bring in wrong ones.
	ExpandingCodes = 3
	// TurnsShare of what all turns of a photo have in common is taken out: it is texture and clutter.
	TurnsShare = 0.8
)

// The feature index.
const (
	// MaxIndexed references fill 8 GB of it. Past that it is not used.
	MaxIndexed = 500_000
	// WidthGain sets a vocabulary's size: 2 × WidthGain words a reference, or about 200 features a word.
	WidthGain = 3.4
	// VotingFeatures is more than a default query has. A sketch with more lets only some vote.
	VotingFeatures = 700
	// ProbedWords are looked up for a feature, under ProbedBranches. Twice as many find a point or two more.
	ProbedWords    = 16
	ProbedBranches = 4
	// ScanGain times the number of references to the power ScanGrowth is how many postings a
	// feature may scan: 2,000 among 20,000 references, and twice that among ten times as many.
	ScanGain   = 100
	ScanGrowth = 0.3
	// Neighbors is the rank at which a vote is worth nothing, and RankFloor keeps
	// the first from being worth much more than the second.
	Neighbors = 48
	RankFloor = 1.5
	// Leaders by votes are ranked again by those votes that agree on a place.
	Leaders = 200
	// AgreementZoom and AgreementSlack, a share of the distance between two votes, are wide,
	// since the index holds coarse places and knows nothing of tilt.
	AgreementZoom  = 0.7
	AgreementSlack = 0.5
	// LooseVoteShare is what a vote counts for without agreeing. It breaks ties.
	LooseVoteShare = 0.05
	// UprightFavour is because most photos are upright, while chance has four turns.
	UprightFavour = 1.25
)

// The second look at a photo that was not recognised.
const (
	// NearMiss is the score from which geometry alone ranks, and so points at a place.
	NearMiss = 0.39
	// SecondShare is what its evidence counts for, since a second try is a second chance to be wrong.
	SecondShare = 0.85
	// TemplateArea of a photo is too much for a stamp. There is nothing beside such a mark to look at.
	TemplateArea = 0.2
	// LeadMargin times a near miss's box takes in the features that the first look had no room for.
	LeadMargin = 1.3
	// CentreShare of each side is looked at in an upright photo: people aim at what they ask about.
	CentreShare = 0.5
	// RolledShare is the same for a rolled photo, whose corners fall outside once it is turned.
	RolledShare = 0.9
	// LeastRoll is about what upright features bear with little loss.
	LeastRoll = 0.2
	// RollStrength is how much commoner than the mean an angle must be, to be tried although upright is commoner still.
	RollStrength = 1.35
	// RollSpread is the share of the long side, from the centre, at which an edge's say in the roll is halved.
	RollSpread = 0.35
	// RollContrast caps an edge's say, in grey levels, so that one table's edge does not decide.
	RollContrast = 60
)

// How many references get the geometry check, unless the query says.
const (
	// WholeChecks are for the photo as it came, and RestChecks for what lies
	// beside a landmark that leaves RestShare or more of the features outside.
	WholeChecks = 16
	RestChecks  = 8
	RestShare   = 0.25
	// FeatureChecks are for the feature index's leaders. The right one is seldom further down.
	FeatureChecks = 16
	// ListedPerCheck are asked of it, since some have been checked already, or are of one landmark.
	ListedPerCheck = 4
	// TurnChecks are for the other three turns together, where there is no feature index.
	TurnChecks = 24
	// SmallCatalogue references are scanned in no time, so up to that many get twice the checks.
	SmallCatalogue = 1000
	// RankingRows is the most rows for which a search stops once the best is clear. A query
	// for more gets a check a row from each shortlist, up to RankingChecks.
	RankingRows   = 20
	RankingChecks = 100
	// ClearMargin times the threshold is the evidence that ends the checks early.
	ClearMargin = 2
	// CheckBatch sketches are read and checked between looks at whether the answer is clear.
	CheckBatch = 8
	// FruitlessChecks in a row bring that look forward: the shortlist has run out of right references.
	FruitlessChecks = 2
	// ChecksPerLandmark keeps a landmark with many references from taking every check.
	ChecksPerLandmark = 4
	// MaxAttempts lets a search end under any stream of changes. The last answer
	// lacks what was removed during it.
	MaxAttempts = 4
)

// Pairs of features.
const (
	// MaxDistance is the most bits in which a pair's descriptors may differ. Further pairs are nearly all wrong.
	MaxDistance = 16
	// TiedWeight is a pair's weight if a rival is as close. It gains up to
	// MarginWeight as the rival is further: a soft ratio test.
	TiedWeight   = 0.45
	MarginWeight = 1.4
	// TwinDistance is that within which a rival is the same thing again, as in a
	// row of windows, and takes away most of the weight.
	TwinDistance = 8
)

// Geometry.
const (
	// Seeds of the most distinctive pairs propose a view, and Voters of them support it.
	Seeds  = 24
	Voters = 96
	// GrownSeeds of the best supported are refined, since the best is sometimes one face of several.
	GrownSeeds = 3
	// Tolerance is wide, because buildings are not flat.
	Tolerance = 15
	// Slack is the tolerance that a voter gains for each unit from the seed, whose scale is only rough.
	Slack = 0.2
	// MaxZoom and MaxSpin are how far the detector's scale and angle may be off for one feature.
	MaxZoom = 0.5
	MaxSpin = 0.5
	// MinInliers is the fewest pairs that count as a view: any three fit one.
	MinInliers = 4
	// PerspectiveInliers is the fewest that can be trusted with a homography.
	PerspectiveInliers = 10
	// MaxSquash is the greatest ratio of a view's axes, and MaxTilt its greatest
	// angle with upright features. Descriptors do not survive more.
	MaxSquash = 2.5
	MaxTilt   = 0.7
	// MaxDepthRatio between a reference's far and near corner keeps it well short of the horizon.
	MaxDepthRatio = 8
)

// Evidence.
const (
	// CrowdRadius is the distance within which inliers describe much the same pixels.
	CrowdRadius = 32
	// CrowdSamples is the most inliers whose crowds are counted; they stand for the rest.
	CrowdSamples = 48
	// FullSpread is the deviation across their narrowest direction from which inliers count in full.
	FullSpread = 48
	// CutReach is the number of scales within which a frame's edge shapes a feature's
	// descriptor. A pair that is so near the edge in both photos counts for CutWeight.
	CutReach  = 8
	CutWeight = 0.25
	// PanoramaHeight is the short side under which a reference is a panorama, and UsualHeight that of a photo.
	PanoramaHeight = 300
	UsualHeight    = 768
	// UsualFeatures is about what the default budget holds, and so what the threshold is calibrated on.
	UsualFeatures = 640
)

// The survey of a view's overlap.
const (
	// Two features coincide within CoincideReach and CoincideScales of their scale, and within CoincideZoom.
	CoincideReach  = 4
	CoincideScales = 1.2
	CoincideZoom   = 0.4
	// Such a pair agrees within AgreeDistance bits, which chance seldom gives, and is
	// alike within AlikeDistance, which chance gives to one pair in eight.
	AgreeDistance = 12
	AlikeDistance = 20
	// LeastLevel and GreatestLevel bound the log₂ of the scales that the detector finds.
	LeastLevel    = 0.3
	GreatestLevel = 5.5
	// The overlap has up to SurveyCells cells, of about CellFeatures of the query's.
	SurveyCells  = 64
	CellFeatures = 8
	// TexturedCell features make a cell count in full, so that dense print weighs no more than a picture.
	TexturedCell = 4
)

// Evidence for and against, from the survey.
const (
	// SurveyShare of the threshold is the least evidence that counts for anything, and so is worth a survey.
	SurveyShare = 0.55
	// UsualCoverage is the share of the overlap that agrees in a view whose evidence stands as it is.
	// Chance views mostly have under half of that, and weak true ones more.
	UsualCoverage = 0.25
	// LooseCoverage takes its place as the inliers' error goes from half of FlatError to LooseError.
	// Of a building with depth, one view fits only a part.
	LooseCoverage = 0.12
	LooseError    = 4.5
	// LeastContrast to SureContrast is where a view turns from a thing half hidden into a
	// stamp. Contrast is the density of agreement, times the area that disagrees over the area that agrees.
	LeastContrast = 1.4
	SureContrast  = 1.9
	// LikenessExcuse is how fast contrast falls as the rest is more alike than UsualLikeness.
	LikenessExcuse = 2.5
	UsualLikeness  = 0.2
	// SureInliers are enough to trust the contrast in full.
	SureInliers = 40
	// OverlayVoid is the least that disagrees around a faint mark, and OverlayError the most by
	// which its inliers miss, since each sees what is behind it too.
	OverlayVoid  = 0.75
	OverlayError = 3
	// ExactOverlayVoid is enough at half that error, where only a copy could be the alternative.
	ExactOverlayVoid = 0.45
	// FramedVoid is the enclosed share that may differ at FramedDensity, that of a good photo of a
	// print, where glare makes holes. At CopyDensity, which only a digital copy reaches, it is CopyVoid.
	FramedDensity = 0.68
	FramedVoid    = 0.32
	CopyDensity   = 0.95
	CopyVoid      = 0.14
	// WordFeatures is the most in a plain word, which is at least WordShape times as long as it is high.
	WordFeatures = 400
	WordShape    = 2
	// WordVoid is the share of a word that may disagree: about one letter.
	WordVoid = 0.11
	// WordUnconfirmed is the share of it that may be out of view or blank as well.
	WordUnconfirmed = 0.22
	// WordDensity of its features agree even in a blurred photo of it. Of another word's, under half do.
	WordDensity = 0.6
)

// Evidence that several landmarks have.
const (
	// FlatError is the most by which the inliers of a print miss their places. Only prints share templates.
	FlatError = 3
	// SharedOverlap is the part of the weaker view's agreeing features that two views of one mark have in common.
	SharedOverlap = 0.5
	// TemplateVoid is the least by which two references of one template differ, and TemplateDensity
	// the least by which they agree elsewhere. Others may be of one thing, entered twice.
	TemplateVoid    = 0.2
	TemplateDensity = 0.55
	// SeenDensity is the same for a photo of a template, which is worse than a reference.
	SeenDensity = 0.45
	// TemplateError is the most by which they miss each other there.
	TemplateError = 2
	// Within ExactTemplateError of a mere shift and scale, which no two photos are, ExactTemplateVoid is enough at any
	// density. Other words in the same lines agree here and there by chance, which thins it.
	ExactTemplateError = 0.6
	ExactTemplateVoid  = 0.3
	// FaintVoid is the same for a faint mark, such as a watermark, however loosely they agree on it.
	FaintVoid = 0.8
	// TwinTrials pairs of references that turn out to show one thing end those comparisons, which are dear.
	TwinTrials = 5
	// PatchyVoid is the share of the overlap that disagrees in a view that chance could have given.
	PatchyVoid = 0.65
	// PrintVoid is enough if PrintLikeness of the features there are alike without agreeing, as other text in one typeface is.
	PrintVoid     = 0.25
	PrintLikeness = 0.3
	// PrintCrowd landmarks must give views. Fewer may be photos of one building, each under its own id.
	PrintCrowd = 6
	// CrowdRank is the place, among landmarks with patchy views, whose evidence is this photo's level of
	// chance. That is usually under CrowdLevel of the threshold. Print and watermarks raise it, and so does
	// a large catalogue. Patchy evidence then falls by the excess to the power CrowdPower.
	CrowdRank  = 3
	CrowdLevel = 0.7
	CrowdPower = 1.5
	// SizePower lowers patchy evidence in any catalogue past SmallCatalogue, by 4.5% for each
	// tenfold growth. The best of more references gets further by chance.
	SizePower = 0.02
	// EclipseFactor times a patchy view's evidence, in a view of another landmark that takes in
	// EclipseShare of its inliers, shows that those features are not its own.
	EclipseFactor = 3
	EclipseShare  = 0.75
	// TemplateFactor is what patchy evidence counts for in a photo of a template. Its
	// landmark would agree all over, while other words in the same typeface agree in patches.
	TemplateFactor = 0.25
	// MemberVoid takes the place of PatchyVoid there, for what is left besides the template.
	MemberVoid = 0.5
	// MarkReach is how many of their scales around a mark's features others count as part of it.
	MarkReach = 1.5
	// MarkStrays is the share of a mark's inliers, on each side, that its box leaves out.
	MarkStrays = 0.05
	// MarkRounds bounds the times that a search finds more of a mark in what it has sought again.
	MarkRounds = 3
	// RecheckShare of a view's inliers must turn out to be on a mark for it to be sought again without them.
	RecheckShare = 0.1
)

// Scores and ranking.
const (
	// ChanceShare of the threshold is what a photo's best unrelated reference often reaches.
	ChanceShare = 0.6
	// TellingShare of the threshold is where geometry alone starts to rank: a score of 0.39.
	TellingShare = 0.8
	// RepeatShare is what a feature counts for when a stronger view already explains it.
	RepeatShare = 0.25
	// EvenSimilarity of signatures closes half of the gap to TellingShare.
	EvenSimilarity = 0.1
	// ExpandingReferences is the most confirmed references that join the query.
	ExpandingReferences = 16
	// BoxReach is how many of its scales around an inlier its descriptor mostly sees.
	BoxReach = 5
	// AboutEqual is the share of the best evidence from which an older reference
	// gives the outline, so that it does not jump from frame to frame.
	AboutEqual = 2.0 / 3
)
