namespace Ncsa.Cli;

/// <summary>The command cannot do what was asked. The message is shown to the user as it stands.</summary>
internal sealed class UsageException(string message, Exception? cause = null) : Exception(message, cause);
