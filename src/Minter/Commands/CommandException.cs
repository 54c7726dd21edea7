namespace Minter.Commands;

/// <summary>Ends a command with one line that names the cause and the fix, and exit code 1.</summary>
internal sealed class CommandException(string message, Exception? cause = null) : Exception(message, cause);
