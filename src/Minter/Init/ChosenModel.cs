namespace Minter.Init;

/// <param name="Remarks">Where its prices come from and what to confirm, for the file and the terminal: a line each.</param>
internal sealed record ChosenModel(ModelOffer Offer, params IReadOnlyList<string> Remarks);
