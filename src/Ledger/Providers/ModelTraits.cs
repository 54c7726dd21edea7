namespace Minter.Ledger.Providers;

/// <summary>What a model's id says about how it is billed or called. The profiles say which ids have which.</summary>
[Flags]
public enum ModelTraits
{
    None = 0,

    /// <summary>It searches the web unasked, and bills for what it reads or for each search.</summary>
    Searches = 1,

    /// <summary>It can draw in a chat, at many times its text price.</summary>
    Draws = 2,

    /// <summary>It only makes images.</summary>
    MakesImages = 4,

    /// <summary>The provider chooses the model or the rate behind it.</summary>
    IsRouted = 8,

    /// <summary>The provider chooses who serves it, each at a price of its own.</summary>
    IsUnpinned = 16,

    /// <summary>Its reasoning and function calls do not count against the output limit.</summary>
    PassesOutputLimit = 32,

    /// <summary>An effort is turned into a thinking budget of 1,024 tokens or more, which the output limit must be above.</summary>
    NeedsRoomToThink = 64,
}
